"""Wake models: a layout in, expected power per direction and turbine out."""
