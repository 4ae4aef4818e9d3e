"""What the entry points share: options, schedules, budgets, and running one circuit."""
