"""Readers of what is built: farms in windIO, turbines that stand already, and types of cable."""
