"""The statement of a problem: its constraints, its objective and the precision asked for."""
