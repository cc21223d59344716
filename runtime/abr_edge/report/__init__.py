"""What people look at: the page for review, and figures for print."""
