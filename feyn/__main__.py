"""`python -m feyn`"""

from feyn.cli import main

if __name__ == "__main__":
    main()
