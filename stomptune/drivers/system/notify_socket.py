"""systemd's notification socket: one datagram for each message."""

import socket


def notify(address: str, message: str) -> bool:
    """Whether it was sent. Never waits. An address that starts with @ is in the abstract namespace."""
    try:
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sender:
            sender.sendto(message.encode(), socket.MSG_DONTWAIT, f"\0{address[1:]}" if address[0] == "@" else address)
    except OSError:
        return False
    return True
