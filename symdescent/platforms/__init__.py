"""Moodle and Canvas: quizzes going out, submissions coming in, and grades going back."""
