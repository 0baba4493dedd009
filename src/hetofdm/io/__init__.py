"""Users' files. Each format's library is imported only when a file needs it."""

from hetofdm.io.channels import Channels, read_channels

__all__ = ["Channels", "read_channels"]
