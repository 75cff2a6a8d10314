"""The parts that pages are made of: views, forms, layout and HTML from templates."""
