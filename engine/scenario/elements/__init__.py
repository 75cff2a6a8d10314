"""Private. Element sets as CelesTrak and Space-Track give them, and as people save them."""
