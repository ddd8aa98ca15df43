"""What ties go with."""
