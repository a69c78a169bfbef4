import { ConflictException, Inject, Injectable } from '@nestjs/common';
import { Cache, Evict, injected, Transactional } from 'heddle/aspects';
import { DB, type Database } from './database.js';

@Injectable()
export class AccountsService {
  constructor(@Inject(DB) private readonly db: Database) {}

  @Cache({ namespace: 'balances', ttl: 60_000 })
  async balance(owner: string): Promise<number | undefined> {
    console.log(`  reading the balance of ${owner}`);
    const { rows } = await this.db.query<{ balance: number }>('select balance from accounts where owner = $1', [owner]);
    return rows[0]?.balance;
  }

  /** If the payer cannot cover it, the credit is rolled back. */
  @Evict({ namespace: 'balances' })
  @Transactional({ adapter: injected(DB) })
  async pay(from: string, to: string, amount: number): Promise<void> {
    await this.db.query('update accounts set balance = balance + $2 where owner = $1', [to, amount]);
    const debit = 'update accounts set balance = balance - $2 where owner = $1 and balance >= $2 returning owner';
    const { rows } = await this.db.query(debit, [from, amount]);
    if (rows.length === 0) throw new ConflictException('Not enough money.');
  }
}
