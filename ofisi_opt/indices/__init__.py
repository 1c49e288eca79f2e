"""What an index is: rule bases over table columns, and their combinations."""
