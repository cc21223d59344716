"""What people look at and correct: labels, the review page, and figures."""
