from ter_xl.cli import main

if __name__ == "__main__":
    main()
