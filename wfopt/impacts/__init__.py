"""What turbines do to the houses around them and to each other: noise, shadow flicker and turbulence."""
