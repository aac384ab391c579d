"""What the plugin puts on the map, and does with the mouse there."""
