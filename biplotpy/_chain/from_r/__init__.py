"""What a call in the spelling of biplotEZ needs before it is a call of ours."""
