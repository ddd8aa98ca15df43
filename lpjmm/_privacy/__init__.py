"""What of a fit may be written: the columns that the user named, under ids or pseudonyms."""
