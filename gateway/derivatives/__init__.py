"""What is made from deposited files, and can always be made again: text, pages and pictures."""
