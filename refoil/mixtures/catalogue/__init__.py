"""The packaged pairs, and what is predicted from them: blends, and pairs that were never measured."""
