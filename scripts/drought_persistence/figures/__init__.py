"""One module per figure, each with a `draw(inputs, params)`."""
