"""Reading and writing: tables, rule-base files and study files."""
