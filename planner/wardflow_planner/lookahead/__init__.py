"""Looking ahead: other days' orders are scenarios, and a plan is judged by how it leaves the fleet for them."""
