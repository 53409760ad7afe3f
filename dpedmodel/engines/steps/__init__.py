"""What the steps of the plans do, and the conditions under which they apply."""
