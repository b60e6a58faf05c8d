"""What needs several solves."""
