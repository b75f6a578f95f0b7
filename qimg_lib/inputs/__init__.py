"""Reading what a caller passes: arguments, arrays of pixels, and Pillow images."""
