"""Reading weather data in the forms that users have, and checking what was understood."""
