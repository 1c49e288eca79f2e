"""Results as text for people, and as CSV and JSON for programs."""
