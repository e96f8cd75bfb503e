"""From what a caller passes to the validated copy that a problem keeps."""
