"""Data structures and small algorithms that every geometry shares."""
