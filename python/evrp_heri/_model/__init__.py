"""The records that users build and get back."""
