"""What the client and the server both need, besides the messages. None of it is public."""
