"""Speed beside peers, as ratios taken in one run. Each benchmark first checks that the answers agree."""
