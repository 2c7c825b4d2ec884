"""The call, its result, and families compared."""
