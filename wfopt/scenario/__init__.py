"""What is optimised, as frozen data: site, wind and turbine."""
