from geoemf.cli.main import main

main()
