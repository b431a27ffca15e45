"""The mathematics of flexbay. Internal: use the RPCs or `flexbay_client` instead."""
