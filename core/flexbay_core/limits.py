"""The largest input that is accepted. Sizes are checked before anything is allocated for them."""

MAX_MESSAGE_BYTES = 64 << 20
MAX_DEPARTMENTS = 1000
MAX_PERIODS = 120
MAX_DEVICES = 16
MAX_FLOWS = 1_000_000
MAX_FLOW_DEVICE_PAIRS = 4_000_000
MAX_NAME_LENGTH = 200
MAX_FLEET = 1_000_000
MAX_SECONDS = 7 * 24 * 3600
