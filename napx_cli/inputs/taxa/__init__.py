"""What a table says about a tree's tips: names, risks, options and locks."""
