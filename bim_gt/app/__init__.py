"""The browser application: pages that edit a campaign file, and run its requests."""
