"""Text into a Table: what wraps its lines, what parts their cells, and where its header ends."""
