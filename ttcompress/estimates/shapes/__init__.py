"""What shapes.txt would take with each shape stored once, or thinned."""
