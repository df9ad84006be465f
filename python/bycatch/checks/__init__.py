"""The checks that belong to no method. A build and the library run the same ones."""
