"""python -m malaria_sym"""

from .cli import main

if __name__ == "__main__":
    main()
