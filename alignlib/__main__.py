from alignlib.cli.main import main

raise SystemExit(main())
