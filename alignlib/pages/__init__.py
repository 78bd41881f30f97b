"""What people look at: the report and the terminal grid, with their templates."""
