"""A site's times, fitted so that simulated trips last as long as observed ones did."""
