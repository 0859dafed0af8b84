"""Hosting a competition, and taking part in one."""
