"""The posterior of one or two parameters, by numerical integration."""
