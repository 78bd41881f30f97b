"""The classic aligners and compositional alignment, as their papers define them."""
