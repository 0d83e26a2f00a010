"""The printed IR outside function bodies: tokens, types, constants, headers and symbols."""
