"""Flash, clocks and systemd's sockets."""
