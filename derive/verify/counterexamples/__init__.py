"""The search for an exact point that meets a goal's assumptions, and at which the goal fails."""
