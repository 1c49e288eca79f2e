"""An index inside a user's model, with its inputs as decisions."""
