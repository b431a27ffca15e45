"""The `fast` evaluator: a good choice of devices and fleet, in which no device is ever overloaded.

`equip` is its entry point. Where flows are few, `resizing` can improve on it.
"""
