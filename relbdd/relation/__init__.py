"""The set of all mappings as a finished BDD: its queries, storage and export."""
