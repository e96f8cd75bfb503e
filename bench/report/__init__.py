"""Results for people: tables as text, and pages with figures."""
