"""The duration-dependent hazard of recovery from drought, with and without spatial fields."""
